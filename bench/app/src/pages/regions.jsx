import Item from '../regions/item.jsx'

export default ({ ctx }) => Array.from({ length: Number(ctx.get('count')) }, (_, id) => <Item id={id} />)
