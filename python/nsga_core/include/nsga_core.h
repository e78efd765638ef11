/* nsga-core for C and C++ extension modules. There is nothing to link:
 *
 *     const nsga_core_api *nsga = nsga_core_import();    // once, with the GIL
 *     int status = nsga->nondominated_rank(NULL, F, n, m, NULL, rank);
 *
 * No other function needs the GIL. Matrices are C-ordered with a row for each point, and all
 * objectives are minimised. After any status but NSGA_OK, the outputs mean nothing.
 *
 * Later versions only add to the end of the table, so a module keeps working without a rebuild.
 */
#ifndef NSGA_CORE_H
#define NSGA_CORE_H

#include <Python.h>
#include <stddef.h>
#include <stdint.h>

#define NSGA_CORE_API_VERSION 1
#define NSGA_CORE_CAPSULE "nsga_core.capi._TABLE"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    NSGA_OK = 0,
    NSGA_NO_MEMORY = 1,
    NSGA_BAD_ARGUMENT = 2,
    NSGA_NOT_A_NUMBER = 3,
    NSGA_INFEASIBLE = 4
};

/* Scratch memory that calls reuse, for one thread at a time. Any function takes NULL in its
   place, and then allocates for that call alone. */
typedef struct nsga_workspace nsga_workspace;

typedef struct {
    int64_t version;

    nsga_workspace *(*workspace_new)(void); /* NULL if memory is short */
    void (*workspace_free)(nsga_workspace *);

    /* `violation` may be NULL. Fills n ranks, from 0. */
    int (*nondominated_rank)(nsga_workspace *, const double *F, int64_t n, int64_t m,
                             const double *violation, int32_t *rank);

    int (*is_nondominated)(nsga_workspace *, const double *F, int64_t n, int64_t m, uint8_t *flags);

    /* Within each front, or over all rows if `rank` is NULL. */
    int (*crowding_distance)(nsga_workspace *, const double *F, int64_t n, int64_t m,
                             const int32_t *rank, double *distance);

    /* Fills k row numbers. With `classic` the last front is cut once, and else pruned row by row. */
    int (*select_survivors)(nsga_workspace *, const double *F, int64_t n, int64_t m,
                            const double *violation, int64_t k, int classic, int32_t *rows);

    int (*decode_keys)(nsga_workspace *, const double *keys, int64_t n, int32_t *order);

    /* `demand` is nodes by compartments. `distance` is nodes by nodes, or NULL to fill greedily.
       `ends` has room for `length` values, and gets the place after each route's last node. */
    int (*split_routes)(nsga_workspace *, const int32_t *tour, int64_t length, const double *demand,
                        int64_t nodes, const double *capacity, int64_t compartments,
                        const double *distance, int64_t depot, double route_cost, int32_t *ends,
                        int64_t *routes);

    /* `priorities` lists sources, then sinks. `cost` and `flow` are sources by sinks. */
    int (*decode_priorities)(nsga_workspace *, const double *priorities, const double *supply,
                             int64_t sources, const double *demand, int64_t sinks,
                             const double *cost, double *flow);

    /* G or H may be NULL if it has no columns. */
    int (*constraint_violation)(const double *G, int64_t inequalities, const double *H,
                                int64_t equalities, int64_t n, double tolerance, double *violation);

    /* `weight` has m values. `out` may be F. */
    int (*penalize)(const double *F, int64_t n, int64_t m, const double *violation,
                    const double *weight, double *out);
} nsga_core_api;

/* The table, or NULL with a Python exception set. */
static inline const nsga_core_api *nsga_core_import(void) {
    const nsga_core_api *api;
    PyObject *module = PyImport_ImportModule("nsga_core.capi");
    if (!module) return NULL;
    api = (const nsga_core_api *)PyCapsule_Import(NSGA_CORE_CAPSULE, 0);
    Py_DECREF(module);
    if (api && api->version < NSGA_CORE_API_VERSION) {
        PyErr_Format(PyExc_ImportError,
                     "built for version %d of the nsga-core C API, but version %d is installed",
                     NSGA_CORE_API_VERSION, (int)api->version);
        return NULL;
    }
    return api;
}

#ifdef __cplusplus
}
#endif

#endif
