/* An extension module in C, and valid C++ too. Add nsga_core.get_include() to the include path. */
#include <nsga_core.h>

static const nsga_core_api *nsga;

static PyObject *best_three(PyObject *module, PyObject *unused) {
    const double F[5][2] = {{9, 9}, {0, 4}, {1, 3}, {3, 2}, {4, 0}};
    int32_t rows[3];
    int status;
    (void)module, (void)unused;

    Py_BEGIN_ALLOW_THREADS
    status = nsga->select_survivors(NULL, &F[0][0], 5, 2, NULL, 3, 0, rows);
    Py_END_ALLOW_THREADS

    if (status != NSGA_OK) return PyErr_Format(PyExc_ValueError, "status %d", status);
    return Py_BuildValue("[iii]", rows[0], rows[1], rows[2]);
}

static PyMethodDef methods[] = {{"best_three", best_three, METH_NOARGS, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "with_c", NULL, -1, methods, NULL, NULL, NULL, NULL};

PyMODINIT_FUNC PyInit_with_c(void) {
    nsga = nsga_core_import();
    return nsga ? PyModule_Create(&definition) : NULL;
}
