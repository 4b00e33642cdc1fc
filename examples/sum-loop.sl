; i = s = 0; while (i < n) { i += 1; s += i }; then 2s = n(n + 1).
(set-logic NIA)
(synth-inv inv ((i Int) (s Int) (n Int)))
(define-fun pre ((i Int) (s Int) (n Int)) Bool (and (= i 0) (= s 0) (>= n 0)))
(define-fun step ((i Int) (s Int) (n Int) (i! Int) (s! Int) (n! Int)) Bool
  (and (< i n) (= i! (+ i 1)) (= s! (+ s i!)) (= n! n)))
(define-fun post ((i Int) (s Int) (n Int)) Bool (=> (>= i n) (= (* 2 s) (* n (+ n 1)))))
(inv-constraint inv pre step post)
(check-synth)
