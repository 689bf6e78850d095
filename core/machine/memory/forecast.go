package memory

// checkAhead asks for an eighth more than is needed now, because a check may read system files.
const checkAhead = 8

// Forecast checks a need on the Go heap that is not known in advance, as it grows.
type Forecast struct {
	Arena   *Arena
	granted int64
}

// Need returns a *LimitError unless the need, which has now reached so many bytes in all, fits.
func (f *Forecast) Need(bytes int64) error {
	if bytes <= f.granted {
		return nil
	}
	ahead := bytes + bytes/checkAhead
	if err := f.Arena.Check(ahead); err != nil {
		return err
	}
	f.granted = ahead
	return nil
}
