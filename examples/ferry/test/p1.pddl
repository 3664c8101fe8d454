(define (problem ferry-20)
  (:domain ferry)
  (:objects
    car1 car2 car3 car4 car5 car6 car7 car8 car9 car10 car11 car12 car13 car14 car15 car16 car17
    car18 car19 car20 - car
    port1 port2 port3 port4 port5 port6 port7 port8 port9 port10 - port)
  (:init (deck-free) (moored port2)
    (parked car1 port5) (parked car2 port4) (parked car3 port7) (parked car4 port7)
    (parked car5 port3) (parked car6 port5) (parked car7 port1) (parked car8 port1)
    (parked car9 port5) (parked car10 port9) (parked car11 port6) (parked car12 port4)
    (parked car13 port7) (parked car14 port8) (parked car15 port3) (parked car16 port7)
    (parked car17 port9) (parked car18 port6) (parked car19 port1) (parked car20 port5))
  (:goal (and
    (parked car1 port9) (parked car2 port7) (parked car3 port5) (parked car4 port8)
    (parked car5 port4) (parked car6 port10) (parked car7 port2) (parked car8 port8)
    (parked car9 port9) (parked car10 port8) (parked car11 port3) (parked car12 port2)
    (parked car13 port4) (parked car14 port5) (parked car15 port6) (parked car16 port6)
    (parked car17 port4) (parked car18 port2) (parked car19 port4) (parked car20 port4))))
