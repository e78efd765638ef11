import random

from deap import algorithms, base, benchmarks, creator, tools

from nsga_core.embed.deap import selNSGA2

creator.create("Fitness", base.Fitness, weights=(-1.0, -1.0))
creator.create("Individual", list, fitness=creator.Fitness)

toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.zdt1)
toolbox.register("mate", tools.cxSimulatedBinaryBounded, low=0, up=1, eta=15)
toolbox.register("mutate", tools.mutPolynomialBounded, low=0, up=1, eta=20, indpb=0.3)
toolbox.register("select", selNSGA2)  # in place of tools.selNSGA2

random.seed(1)
population = [creator.Individual(random.random() for _ in range(3)) for _ in range(40)]
algorithms.eaMuPlusLambda(population, toolbox, 40, 40, 0.7, 0.3, ngen=60, verbose=False)
print(len(tools.sortNondominated(population, 40)[0]), "points")
