import Tickets from '../regions/tickets.jsx'

export const meta = { title: 'Tickets' }

export default () => <Tickets />
