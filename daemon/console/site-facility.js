import { get, patch } from './api.js';
import { change } from './dialogs.js';
import { field } from './forms.js';
import { can } from './session.js';
import { button, facts, panel } from './widgets.js';

/** @param {string | null} name @param {() => Promise<void>} reload */
function rename(name, reload) {
    return change(
        {
            title: 'Name the facility',
            fields: field('Name', 'name', { value: name }, 'It stands on every report and in every message.'),
            verb: 'Save',
            submit: (values) => patch('/site', values),
        },
        reload,
    );
}

/** @type {Section} */
export async function facilitySection(reload) {
    /** @type {{name: string | null, time_zone: string}} */
    const site = await get('/site');
    return panel(
        'Facility',
        facts([
            ['Name', site.name || 'None yet'],
            ['Time zone', site.time_zone.replace(/_/g, ' ')],
        ]),
        can('admin') && button('Change name', () => rename(site.name, reload)),
    );
}
