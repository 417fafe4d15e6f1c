import * as real from "../../../workers/coordinator/src/index.ts";
import { spiedObject } from "./spy.ts";

export const CoordinatorObject = spiedObject(real.CoordinatorObject, "coordinator");
export default real.default;
