// The site's alerts, on the Now page and at a guard's post.

import { actionsOf } from './actions.js';
import { post } from './api.js';
import { h } from './dom.js';
import { sentence, timeText } from './format.js';
import { icon } from './icons.js';
import { updateStatus } from './live.js';
import { can } from './session.js';
import { announce, button, panel, rowButton, twoLines } from './widgets.js';

/** @param {{id?: number | null}} which */
async function clearAlerts(which) {
    announce(await post('/alerts/clear', which));
    await updateStatus();
}

/** @param {Status} status */
export function alertList({ alerts }) {
    const clearable = can('guard') ? alerts.filter((alert) => alert.id !== null) : [];
    const rows = alerts.map((alert) =>
        h(
            'li',
            alert.severity === 'critical' ? 'bad' : 'warn',
            icon(alert.severity === 'critical' ? 'bad' : 'warn'),
            h(
                'div',
                '',
                twoLines(sentence(alert.message), alert.id !== null && alert.time && timeText(alert.time)),
                can('viewer') && actionsOf(alert),
            ),
            clearable.includes(alert) &&
                rowButton('Clear', `alert ${alert.id}`, () => clearAlerts({ id: alert.id })),
        ),
    );
    return (
        alerts.length > 0 &&
        panel(
            'Alerts',
            h('ul', 'rows alerts', rows),
            clearable.length > 1 && button('Clear all', () => clearAlerts({})),
        )
    );
}
