; Clamp a value to a range, with only the user's own `smaller` and `larger`.
(set-logic LIA)
(define-fun smaller ((a Int) (b Int)) Int (ite (< a b) a b))
(define-fun larger ((a Int) (b Int)) Int (ite (< a b) b a))
(synth-fun clamp ((x Int) (low Int) (high Int)) Int
  ((Start Int))
  ((Start Int (x low high (smaller Start Start) (larger Start Start)))))
(declare-var x Int)
(declare-var low Int)
(declare-var high Int)
(assume (<= low high))
(constraint (<= low (clamp x low high) high))
(constraint (=> (<= low x high) (= (clamp x low high) x)))
(check-synth)
