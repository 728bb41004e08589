/* buddy NODES CACHE FILE: evaluates a postfix formula with BuDDy. The table sizes are powers of two.
 * It prints the number of models, or "tautology", since BuDDy counts in floating point. */
#include <bdd.h>
#include <stdio.h>
#include <stdlib.h>

enum { DEEPEST = 100000 };

static int binary_operator(char symbol) {
  switch (symbol) {
    case '&': return bddop_and;
    case '|': return bddop_or;
    default: return bddop_biimp;
  }
}

int main(int count, char **arguments) {
  static BDD operands[DEEPEST];
  FILE *file = count == 4 ? fopen(arguments[3], "r") : NULL;
  int variables, height = 0;
  if (!file || fscanf(file, "%d", &variables) != 1) return 2;

  int node_bits = atoi(arguments[1]), cache_bits = atoi(arguments[2]);
  bdd_init(1 << node_bits, 1 << cache_bits);
  bdd_setcacheratio(1 << (node_bits - cache_bits));
  bdd_setmaxincrease(1 << 27);
  bdd_setminfreenodes(50);
  bdd_gbc_hook(NULL);
  bdd_setvarnum(variables);

  char token[12];
  while (height < DEEPEST && fscanf(file, "%11s", token) == 1) {
    if (token[0] == 'v') {
      operands[height++] = bdd_ithvar(atoi(token + 1));
      continue;
    }
    BDD right = operands[--height], left = token[0] == '!' ? bddtrue : operands[--height];
    BDD result = bdd_addref(token[0] == '!' ? bdd_not(right) : bdd_apply(left, right, binary_operator(token[0])));
    bdd_delref(left);
    bdd_delref(right);
    operands[height++] = result;
  }
  if (operands[0] == bddtrue) puts("tautology");
  else printf("%.0f\n", bdd_satcount(operands[0]));
  return 0;
}
