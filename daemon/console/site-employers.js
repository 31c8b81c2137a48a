import { call, get, post } from './api.js';
import { change, confirmChange } from './dialogs.js';
import { h, href } from './dom.js';
import { number } from './format.js';
import { field, filledIn } from './forms.js';
import { GRANT_COLUMNS, grantFields } from './grants.js';
import { can } from './session.js';
import { button, empty, panel, rowButton, table } from './widgets.js';

/** @param {string | undefined} employer */
const workersOf = (employer) => h('a', { href: href(['workers'], { employer }) }, employer);

/** @param {string} employer @param {() => Promise<void>} reload */
async function addGrant(employer, reload) {
    const hint = 'All its workers get the zone, also those who come later.';
    await change(
        {
            title: 'Grant a zone to an employer',
            fields: [
                field('Employer', 'employer', { value: employer, required: true }, hint),
                await grantFields(),
            ],
            verb: 'Grant',
            submit: (values) => post('/employers/grants', filledIn(values)),
        },
        reload,
    );
}

/** @param {Grant} grant @param {() => Promise<void>} reload */
function withdraw({ employer, zone }, reload) {
    return rowButton('Withdraw', `${zone} from ${employer}`, () =>
        confirmChange(
            'Withdraw',
            `${zone} from ${employer}`,
            'Its workers lose this right at once, unless they have a grant of their own.',
            () => call('DELETE', '/employers/grants', { body: { employer, zone } }),
            reload,
        ),
    );
}

/** @type {Section} */
export async function employersSection(reload) {
    /** @type {{employers: Employer[]}} */
    const { employers } = await get('/employers');
    const grant = (/** @type {Employer} */ { name }) =>
        rowButton('Grant a zone', `to ${name}`, () => addGrant(name, reload));
    return [
        panel(
            'Grants by employer',
            table(
                employers.flatMap((employer) => employer.grants),
                [
                    ['Employer', (each) => workersOf(each.employer)],
                    ...GRANT_COLUMNS,
                    ['Actions', (each) => can('registrar') && withdraw(each, reload), 'row-actions'],
                ],
                empty('No employer has a grant', 'One grant lets in all of an employer’s workers.'),
            ),
            can('registrar') &&
                button('Grant a zone', () => addGrant('', reload), { style: 'primary', icon: 'add' }),
        ),
        panel(
            'Employers',
            table(
                employers,
                [
                    ['Employer', (employer) => workersOf(employer.name)],
                    ['Workers', (employer) => number(employer.workers)],
                    ['Actions', (employer) => can('registrar') && grant(employer), 'row-actions'],
                ],
                empty('No worker has an employer'),
            ),
        ),
    ];
}
