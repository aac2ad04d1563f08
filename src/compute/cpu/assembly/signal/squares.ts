// Parameters that are squares of free roots (see `squareForms`), and the chain rule through them.
import { rowStart } from './doubles';
import { parameters, reserve } from './workspace';

let linear: usize = 0;
let forms: usize = 0;
/** [parameter][root]. */
let slopes: usize = 0;
let halfway: usize = 0;

export function useSquares(linearTable: usize, formTable: usize): void {
  linear = linearTable;
  forms = formTable;
  slopes = reserve(parameters * parameters * 8);
  halfway = reserve(parameters * parameters * 8);
}

function cell(matrix: usize, row: i32, column: i32): usize {
  return matrix + (row * parameters + column) * 8;
}

function stridedDot(first: usize, firstStep: usize, second: usize, secondStep: usize): f64 {
  let sum: f64 = 0;
  for (let left = parameters; left > 0; left--, first += firstStep, second += secondStep)
    sum += load<f64>(first) * load<f64>(second);
  return sum;
}

export function squareRoots(roots: usize, coefficients: usize): void {
  for (let row = 0; row < parameters; row++) {
    const own = load<f64>(linear + row * 8);
    for (let root = 0; root < parameters; root++) {
      const slope =
        own == 1
          ? <f64>(root == row)
          : stridedDot(cell(forms, row * parameters + root, 0), 8, roots, 8);
      store<f64>(cell(slopes, row, root), slope);
    }
    store<f64>(
      coefficients + row * 8,
      (stridedDot(cell(slopes, row, 0), 8, roots, 8) * (1 + own)) / 2,
    );
  }
}

function toRoots(vector: usize): void {
  for (let root = 0; root < parameters; root++)
    store<f64>(halfway + root * 8, stridedDot(slopes + root * 8, parameters * 8, vector, 8));
  memory.copy(vector, halfway, parameters * 8);
}

/** Rewrites the score and the packed information in terms of the last roots that were squared. */
export function chainToRoots(score: usize, information: usize): void {
  const rowBytes = <usize>parameters * 8;
  for (let row = 0; row < parameters; row++) {
    for (let root = 0; root < parameters; root++) {
      let sum: f64 = 0;
      for (let inner = 0; inner < parameters; inner++) {
        sum +=
          load<f64>(information + rowStart(max(row, inner)) + min(row, inner) * 8) *
          load<f64>(cell(slopes, inner, root));
      }
      store<f64>(cell(halfway, row, root), sum);
    }
  }
  for (let row = 0; row < parameters; row++) {
    for (let column = 0; column <= row; column++) {
      const curvature = stridedDot(cell(forms, row, column), parameters * rowBytes, score, 8);
      store<f64>(
        information + rowStart(row) + column * 8,
        stridedDot(slopes + row * 8, rowBytes, halfway + column * 8, rowBytes) - curvature,
      );
    }
  }
  toRoots(score);
  toRoots(information + rowStart(parameters));
}
