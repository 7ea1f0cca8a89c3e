import { bdf2 } from './bdf2';
import { explicitRectangle } from './explicit-rectangle';
import { implicitRectangle } from './implicit-rectangle';
import { l1 } from './l1';
import { pece } from './pece';
import { trapezoid } from './trapezoid';

export const SCHEMES = {
  'explicit-rectangle': explicitRectangle,
  pece,
  'implicit-rectangle': implicitRectangle,
  trapezoid,
  bdf2,
  l1,
};

export type FixedSchemeName = keyof typeof SCHEMES;

export type OdeScheme = FixedSchemeName | 'collocation';
