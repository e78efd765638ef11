"""A bioenergy supply chain over several periods, with collection tours (Rabbani et al. 2020)."""
