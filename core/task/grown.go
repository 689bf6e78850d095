package task

// Grown returns the first n elements of this worker's own slice of type S. They hold what
// was last left in them, or zero.
func Grown[S ~[]E, E any](w *Worker, n int) S {
	space := Local[S](w)
	if len(*space) < n {
		*space = make(S, n)
	}
	return (*space)[:n]
}
