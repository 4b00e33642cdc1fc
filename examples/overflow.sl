; A millisecond counter outgrows 31 bits, but only after 214,748,365 ticks.
(set-logic LIA)
(synth-inv inv ((ticks Int) (millis Int)))
(define-fun pre ((ticks Int) (millis Int)) Bool
  (and (= ticks 0) (= millis 0)))
(define-fun trans ((ticks Int) (millis Int) (ticks! Int) (millis! Int)) Bool
  (and (= ticks! (+ ticks 1)) (= millis! (+ millis 10))))
(define-fun post ((ticks Int) (millis Int)) Bool
  (<= millis 2147483647))
(inv-constraint inv pre trans post)
(check-synth)
