(define (problem ferry-6)
  (:domain ferry)
  (:objects
    car1 car2 car3 car4 car5 car6 - car
    port1 port2 port3 port4 port5 port6 - port)
  (:init (deck-free) (moored port6)
    (parked car1 port5) (parked car2 port2) (parked car3 port4) (parked car4 port1)
    (parked car5 port3) (parked car6 port3))
  (:goal (and
    (parked car1 port2) (parked car2 port6) (parked car3 port3) (parked car4 port5)
    (parked car5 port1) (parked car6 port5))))
