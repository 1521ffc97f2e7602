"""Prints the processor seconds and the entries of SuperLU's factors, for a matrix in JSON on the input.

The time is the best of up to three runs.
"""

import json
import sys
import time

from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu

given = json.load(sys.stdin)
matrix = csr_matrix((given["values"], given["columnIndex"], given["rowStart"])).tocsc()


def cost(**options: object) -> dict:
    seconds = []
    while len(seconds) < 3 and sum(seconds) < 1:
        start = time.process_time()
        factors = splu(matrix, **options)
        seconds.append(time.process_time() - start)
    return {"entries": factors.L.nnz + factors.U.nnz - matrix.shape[0], "seconds": min(seconds)}


# The symmetric ordering makes less fill than the default, but holds only while the pivots stay on the diagonal.
if (2 * abs(matrix.diagonal()) >= abs(matrix).max(axis=0).toarray()).all():
    result = cost(permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True})
else:
    result = cost(permc_spec="COLAMD")
print(json.dumps(result))
