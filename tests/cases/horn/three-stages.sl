; expect: feasible
; one order between the parameters proves every stage
(set-logic LIA)
(synth-inv a ((x Int) (y Int)))
(synth-inv b ((x Int) (y Int)))
(synth-inv c ((x Int) (y Int)))
(declare-var x Int)
(declare-var y Int)
(constraint (a x x))
(constraint (=> (a x y) (and (a x (+ y 1)) (b x y))))
(constraint (=> (b x y) (and (b (- x 2) y) (c x y))))
(constraint (=> (c x y) (and (c (+ x 1) (+ y 3)) (<= x y))))
(check-synth)
