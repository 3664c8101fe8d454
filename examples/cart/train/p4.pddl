(define (problem cart-4)
  (:domain cart)
  (:objects c1 c2 c3 - crate y1 y2 y3 y4 - yard)
  (:init
    (cart-at y3) (lane y1 y2) (lane y1 y3) (lane y1 y4) (at c1 y1) (at c2 y4) (at c3 y2))
  (:goal (and (at c1 y4) (at c2 y1) (at c3 y2))))
