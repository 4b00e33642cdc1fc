; expect: solved
; a protocol of two rounds, counted in a real: each side copies the other's bid, and keeps the greater
(set-logic LRA)
(synth-inv agree ((round Real) (a Real) (b Real) (seen Real) (sent Real)))
(define-fun start ((round Real) (a Real) (b Real) (seen Real) (sent Real)) Bool
  (and (= round 0.0) (= seen 0.0) (= sent 0.0)))
(define-fun step ((round Real) (a Real) (b Real) (seen Real) (sent Real)
                  (round! Real) (a! Real) (b! Real) (seen! Real) (sent! Real)) Bool
  (or (and (= round 0.0) (= round! 1.0) (= a! a) (= b! b) (= seen! b) (= sent! a))
      (and (= round 1.0) (= round! 2.0) (= a! (ite (< a seen) seen a)) (= b! (ite (< b sent) sent b))
           (= seen! seen) (= sent! sent))
      (and (= round 2.0) (= round! round) (= a! a) (= b! b) (= seen! seen) (= sent! sent))))
(define-fun done ((round Real) (a Real) (b Real) (seen Real) (sent Real)) Bool (=> (>= round 2.0) (= a b)))
(inv-constraint agree start step done)
(check-synth)
