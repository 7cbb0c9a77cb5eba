package debuginfo

// enclosed reads a length, and then content that must fill it.
func (c *checker) enclosed(field string, content func()) {
	at := c.Offset()
	size := int64(c.Count(field, 1))
	outer := c.base
	c.base = c.Offset()
	content()
	if used := c.Offset() - c.base; used != size {
		c.Failf(at, field, "it claims %d bytes and holds %d", size, used)
	}
	c.base = outer
}

// limit tests a number that has just been read.
func (c *checker) limit(field string, value, most int) {
	if value > most {
		c.Failf(c.Offset(), field, "%d exceeds the limit of %d", value, most)
	}
}

func (c *checker) list(field string, most int, item func()) int {
	count := c.Count(field, 1)
	c.limit(field, count, most)
	for i := 0; i < count && c.Err() == nil; i++ {
		item()
	}
	return count
}

// rows reads a table of fixed-size rows, which is stored as it lies in memory.
func (c *checker) rows(field string, alignment int64, row func()) int {
	count := int(c.U32(field))
	c.Skip(field, (alignment-(c.Offset()-c.base)%alignment)%alignment)
	for i := 0; i < count && c.Err() == nil; i++ {
		row()
	}
	return count
}

func (c *checker) index(t *table) uint32 {
	at := c.Offset()
	index := c.U32(t.name)
	if int64(index) >= t.needed {
		t.needed, t.neededAt = int64(index)+1, at
	}
	return index
}

func (c *checker) optionalIndex(t *table) {
	if c.Bool(t.name) {
		c.index(t)
	}
}

// paddedOptionalIndex reads the form that rows have, which takes its room even when absent.
func (c *checker) paddedOptionalIndex(t *table) {
	present := c.U32(t.name)
	switch present {
	case 0:
		c.U32(t.name)
	case 1:
		c.index(t)
	default:
		c.limit(t.name+" flag", int(present), 1)
	}
}

func (c *checker) optionalNumber(field string) {
	if c.Bool(field) {
		c.U32(field)
	}
}

func (c *checker) span(field string) (start, end uint32) {
	at := c.Offset()
	start, end = c.U32(field), c.U32(field)
	if start > end {
		c.Failf(at, field, "it starts at %d and ends at %d", start, end)
	}
	return start, end
}
