import { field, RegionLink, region } from 'jifty-ts'

export default region({ props: { id: field.integer() }, state: { open: field.boolean() } }, ({ props }) => (
  <RegionLink state={{ open: true }}>Item {props.id}</RegionLink>
))
