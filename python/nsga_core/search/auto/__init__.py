"""The algorithm that chooses its own parts.

algorithm    `Auto`, as the user states it
choices      the rules that turn a problem's shape and the budget into a design
relaxation   survival while the constraints are relaxed
breeding     scaled violations, and the use of models of the function
screening    small budgets: the offspring that a radial-basis model favours
equalities   offspring moved onto a linear model of the equalities
history      past evaluations, for those two models
best_points  the archive, and the result's choice from it
"""
