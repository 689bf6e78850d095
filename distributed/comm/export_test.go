package comm

// WindowSize lets tests cross the bound of the scratch space.
const WindowSize = windowSize

// ShareHostAs is ShareHost for a made-up placement.
func (c *Comm) ShareHostAs(host string, cores []int, quota, maxThreads int) Host {
	return c.shareHost(placement{host, cores, quota, maxThreads})
}
