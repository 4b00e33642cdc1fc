; expect: feasible
; the logic allows products, and only a square has these differences
(set-logic NIA)
(synth-fun f ((x Int)) Int)
(declare-var x Int)
(constraint (= (f 0) 5))
(constraint (= (f (+ x 1)) (+ (f x) x x 1)))
(check-synth)
