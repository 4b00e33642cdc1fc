; expect: feasible
; the only invariant is a table
(set-logic LIA)
(synth-inv fib ((n Int) (r Int)))
(declare-var n Int)
(declare-var a Int)
(declare-var b Int)
(constraint (=> (<= 0 n 1) (fib n n)))
(constraint (=> (and (> n 1) (fib (- n 1) a) (fib (- n 2) b)) (fib n (+ a b))))
(constraint (=> (fib 27 a) (= a 196418)))
(check-synth)
