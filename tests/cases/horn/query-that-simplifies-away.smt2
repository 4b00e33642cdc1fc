; expect: feasible
; with the loop's invariant put in, no rule derives `error`; Z3 then forgets it, and its model calls it true
(set-logic HORN)
(declare-fun loop (Int Bool) Bool)
(declare-fun error () Bool)
(assert (loop 0 true))
(assert (forall ((x Int) (ok Bool)) (=> (loop x ok) (loop (+ x 1) (and ok (>= x 0))))))
(assert (forall ((x Int) (ok Bool)) (=> (and (loop x ok) (not ok)) error)))
(assert (=> error false))
(check-sat)
