package sparse

// NonzeroColumns returns a without its empty columns, sharing its entries, and the columns that are left.
func (a *Matrix) NonzeroColumns() (*Matrix, []int32) {
	packed := &Matrix{Rows: a.Rows, Start: []int{0}, Index: a.Index, Value: a.Value}
	var columns []int32
	for j, end := range a.Start[1 : a.Cols+1] {
		if end > a.Start[j] {
			packed.Start, columns = append(packed.Start, end), append(columns, int32(j))
		}
	}
	packed.Cols = len(columns)
	return packed, columns
}
