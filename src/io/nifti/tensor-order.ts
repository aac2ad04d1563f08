export const TENSOR_PARTS = ['xx', 'xy', 'yy', 'xz', 'yz', 'zz'];

/** Where each of a layout's six volumes lies in xx, xy, yy, xz, yz, zz. */
export const TENSOR_ORDERS = {
  nifti: [0, 1, 2, 3, 4, 5],
  fsl: [0, 1, 3, 2, 4, 5],
  mrtrix: [0, 2, 5, 1, 3, 4],
};
