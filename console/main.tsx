import { render } from 'preact';
import { App } from './app.tsx';
import './styles/theme.css';
import './styles/shell.css';
import './styles/controls.css';
import './styles/dialog.css';
import './styles/content.css';
import './styles/lists.css';
import './styles/charts.css';
import './styles/lineage.css';
import './styles/table-panel.css';

render(<App />, document.body);
