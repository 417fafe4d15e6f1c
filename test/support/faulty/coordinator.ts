import * as real from "../../../workers/coordinator/src/index.ts";
import { faultyObject } from "./network.ts";

export const CoordinatorObject = faultyObject(real.CoordinatorObject, { isController: true });

export default real.default;
