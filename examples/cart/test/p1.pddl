(define (problem cart-1)
  (:domain cart)
  (:objects c1 c2 c3 c4 c5 c6 c7 c8 c9 c10 c11 c12 - crate y1 y2 y3 y4 y5 y6 y7 y8 - yard)
  (:init
    (cart-at y5) (lane y1 y2) (lane y2 y3) (lane y3 y4) (lane y4 y5) (lane y5 y6) (lane y6 y7)
    (lane y2 y8) (at c1 y5) (at c2 y5) (at c3 y8) (at c4 y7) (at c5 y1) (at c6 y8) (at c7 y4)
    (at c8 y7) (at c9 y7) (at c10 y3) (at c11 y6) (at c12 y6))
  (:goal (and (at c1 y2) (at c2 y8) (at c3 y2) (at c4 y3) (at c5 y7) (at c6 y6) (at c7 y8) (at c8 y1)
    (at c9 y8) (at c10 y1) (at c11 y5) (at c12 y7))))
