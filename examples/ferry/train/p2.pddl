(define (problem ferry-2)
  (:domain ferry)
  (:objects
    car1 car2 - car
    port1 port2 port3 - port)
  (:init (deck-free) (moored port1)
    (parked car1 port3) (parked car2 port2))
  (:goal (and
    (parked car1 port2) (parked car2 port1))))
