/**
 * The plan for reading a writer's data with a reader's schema. Only Avrokit's packages may import
 * this module.
 */
export { createPlan, mismatchError } from '../resolution/create-plan.js';
export { inspect, partsOf } from '../resolution/inspect.js';
export type {
  ArrayPlan,
  EnumPlan,
  MapPlan,
  MismatchPlan,
  Plan,
  RecordPlan,
  ScalarPlan,
  UnionPlan,
} from '../resolution/plan.js';
