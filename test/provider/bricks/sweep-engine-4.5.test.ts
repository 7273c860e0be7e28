import { sweep } from "./sweep";

sweep("engine-4.5");
