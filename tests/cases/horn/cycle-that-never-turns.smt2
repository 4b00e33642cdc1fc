; expect: solved
; `wait` and `retry` form a cycle that no run completes, so both are inlined
(set-logic HORN)
(declare-fun retry (Int Int) Bool)
(declare-fun wait (Int Int) Bool)
(assert (forall ((n Int) (m Int)) (=> (>= n 0) (wait n m))))
(assert (forall ((n Int) (m Int)) (=> (wait n m) (retry n 7))))
(assert (forall ((n Int) (m Int)) (=> (and (retry n m) (= m 8)) (wait (- 5) m))))
(assert (forall ((n Int) (m Int)) (=> (and (wait n m) (< n 0)) false)))
(assert (forall ((n Int) (m Int)) (=> (and (retry n m) (< n (- 1))) false)))
(check-sat)
