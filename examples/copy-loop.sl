; for (i = 0, bytes = 0; i < n; i++) bytes += 8;  assert(bytes == 8 * n);
(set-logic LIA)
(synth-inv inv ((i Int) (n Int) (bytes Int)))
(define-fun pre ((i Int) (n Int) (bytes Int)) Bool
  (and (= i 0) (= bytes 0) (>= n 0)))
(define-fun trans ((i Int) (n Int) (bytes Int) (i! Int) (n! Int) (bytes! Int)) Bool
  (and (< i n) (= i! (+ i 1)) (= n! n) (= bytes! (+ bytes 8))))
(define-fun post ((i Int) (n Int) (bytes Int)) Bool
  (=> (>= i n) (= bytes (* 8 n))))
(inv-constraint inv pre trans post)
(check-synth)
