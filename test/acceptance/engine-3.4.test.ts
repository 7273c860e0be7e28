import { judge } from "./judge";
import { ourConsole } from "./our-console";

judge(ourConsole("engine-3.4"));
