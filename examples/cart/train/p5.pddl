(define (problem cart-5)
  (:domain cart)
  (:objects c1 c2 c3 c4 - crate y1 y2 y3 y4 y5 - yard)
  (:init
    (cart-at y4) (lane y1 y2) (lane y1 y3) (lane y2 y4) (lane y2 y5) (at c1 y2) (at c2 y4)
    (at c3 y3) (at c4 y1))
  (:goal (and (at c1 y4) (at c2 y5) (at c3 y1) (at c4 y2))))
