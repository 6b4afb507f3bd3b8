import { WorkError } from '../../base/errors.ts';

/** A loss at one point, with its first and second derivatives. */
export interface Curvature {
  loss: number;
  gradient: number[];
  hessian: number[][];
}

const MOST_PASSES = 100;

/** Each step doubles the correct digits, so after one this small the next would change none that is kept. */
const LAST_STEP = 1e-6;

/** Minimises a convex loss by Newton's method. A step that overshoots is halved. */
export async function minimise(
  start: number[],
  measure: (point: number[]) => Promise<Curvature>,
): Promise<number[]> {
  const { CholeskyDecomposition, Matrix } = await import('ml-matrix');
  let best = { point: start, loss: Infinity };
  let step = start.map(() => 0);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const point = best.point.map((value, at) => value - (step[at] ?? 0));
    const { loss, gradient, hessian } = await measure(point);
    // The allowance is for the rounding of a long sum.
    if (loss > best.loss * (1 + 1e-12)) {
      step = step.map((value) => value / 2);
      continue;
    }
    best = { point, loss };
    step = new CholeskyDecomposition(hessian).solve(Matrix.columnVector(gradient)).to1DArray();
    if (step.every((value) => Math.abs(value) < LAST_STEP))
      return point.map((value, at) => value - (step[at] ?? 0));
  }
  throw new WorkError(
    `Training did not converge in ${MOST_PASSES} passes. Lower \`c\`, which strengthens the penalty.`,
  );
}
