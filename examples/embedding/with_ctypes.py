import ctypes

from nsga_core.embed.ctypes import OK, api

F = (ctypes.c_double * 8)(1, 1, 1, 1, 1, 2, 2, 1)  # four points of two objectives
rank = (ctypes.c_int32 * 4)()

workspace = api.workspace_new()
status = api.nondominated_rank(workspace, F, 4, 2, None, rank)
api.workspace_free(workspace)

print(list(rank) if status == OK else f"failed with status {status}")
