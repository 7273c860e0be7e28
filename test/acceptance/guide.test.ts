import { judge } from "./judge";
import { ourConsole } from "./our-console";

judge(ourConsole("guide"));
