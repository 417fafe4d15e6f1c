import { render } from "preact";

render(<h1>Unknot</h1>, document.getElementById("app") as HTMLElement);
