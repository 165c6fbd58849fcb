"""Immutable records of a network, a nomination and the decisions that operate it.

instance/ merges a network and a nomination into the data of one model.

Every record is in the model's units, to which the readers convert:

    pressure            bar, absolute       length, height      m
    temperature         K                   volume flow         m³/s (normal, unless "operating")
    power               MW                  speed               1000/min
    head                kJ/kg               torque              kNm
    calorific value     MJ/m³               molar mass          kg/kmol
"""
