-- Normalization by evaluation. The race appends `term = ...`, and this prints the size of its normal form.
{-# LANGUAGE BangPatterns #-}

data Value = Closure !(Value -> Value) | Variable !Int | Neutral !Value Value
data Normal = Index !Int | Lambda !Normal | Apply !Normal !Normal

Closure function # argument = function argument
neutral # argument = Neutral neutral argument

-- For self-application, which the inliner would unfold for ever.
{-# NOINLINE (#!) #-}
function #! argument = function # argument

readBack :: Int -> Value -> Normal
readBack depth value = case value of
  Closure body -> Lambda (readBack (depth + 1) (body (Variable depth)))
  Variable level -> Index (depth - 1 - level)
  Neutral function argument -> Apply (readBack depth function) (readBack depth argument)

count :: Normal -> Int -> Int
count normal !total = case normal of
  Index _ -> total + 1
  Lambda body -> count body (total + 1)
  Apply function argument -> count argument (count function (total + 1))

main = print (count (readBack 0 term) 0)

