import Room from '../regions/room.jsx'

export default () => <Room />
