/** At least `workgroups` in all, and at most `most` along each axis. */
export function dispatchShape(workgroups: number, most: number): [number, number, number] {
  const depth = Math.ceil(workgroups / most ** 2);
  const height = Math.ceil(workgroups / depth / most);
  return [Math.ceil(workgroups / depth / height), height, depth];
}
