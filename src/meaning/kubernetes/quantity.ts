import type { Scalar } from '../../formats/tree.ts';

const QUANTITY = /^\+?(\d{1,30})?(?:\.(\d{0,30}))?(?:([KMGTPE]i|[numkMGTPE])|[eE]([-+]?\d{1,2}))?$/;
const POWERS_OF_TEN: Record<string, number> = { n: -9, u: -6, m: -3, k: 3, M: 6, G: 9, T: 12, P: 15, E: 18 };
const POWERS_OF_1024: Record<string, number> = { Ki: 1, Mi: 2, Gi: 3, Ti: 4, Pi: 5, Ei: 6 };

interface Quantity {
  factor: bigint;
  powerOfTen: number;
}

/** Whether two Kubernetes quantities, such as `0.5` and `500m`, are equal. */
export function sameQuantity(a: Scalar, b: Scalar): boolean {
  const [x, y] = [sizeOf(a), sizeOf(b)];
  if (!x || !y) return false;
  // As whole numbers, they compare exactly.
  const least = Math.min(x.powerOfTen, y.powerOfTen);
  const whole = ({ factor, powerOfTen }: Quantity) => factor * 10n ** BigInt(powerOfTen - least);
  return whole(x) === whole(y);
}

function sizeOf({ type, text }: Scalar): Quantity | undefined {
  const match = QUANTITY.exec(text);
  const isOctal = type === 'number' && /^\+?0\d/.test(text);
  if (!match || isOctal) return undefined;
  const [, whole = '', fraction = '', suffix = '', exponent = '0'] = match;
  if (whole + fraction === '') return undefined;
  return {
    factor: BigInt(whole + fraction) * 1024n ** BigInt(POWERS_OF_1024[suffix] ?? 0),
    powerOfTen: Number(exponent) + (POWERS_OF_TEN[suffix] ?? 0) - fraction.length,
  };
}
