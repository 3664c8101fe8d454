(define (problem ferry-3)
  (:domain ferry)
  (:objects
    car1 car2 car3 - car
    port1 port2 port3 port4 - port)
  (:init (deck-free) (moored port2)
    (parked car1 port1) (parked car2 port4) (parked car3 port3))
  (:goal (and
    (parked car1 port4) (parked car2 port3) (parked car3 port1))))
