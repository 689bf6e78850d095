package solfile

import (
	"bufio"
	"bytes"
	"math"
	"strconv"
	"strings"

	"cantle/core/files/textfile"
	"cantle/core/model"
)

// guardedStarts are the characters with which a spreadsheet would run a cell as a formula, and
// the apostrophe that prevents it, so that dropping one leading apostrophe always gives the name.
const guardedStarts = "=+-@\t\r'"

// writeCSV writes the columns kind, name and value, with a line for each number.
func writeCSV(out *bufio.Writer, p *model.Problem, r *Result, vectors []vector) {
	put(out, []byte("kind,name,value\nstatus,"+r.Status.String()+",\n"))
	writeRecord(out, "objective", []byte(p.ObjectiveName), r.Objective)
	var name []byte
	for _, v := range vectors {
		for k, value := range v.values {
			name = v.names.Append(name[:0], k)
			if !writeRecord(out, v.key, name, value) {
				return
			}
		}
	}
	for k, status := range r.Statuses {
		if !writeRecord(out, "scenario_"+model.Status(status).String(), strconv.AppendInt(name[:0], int64(k), 10), r.Objectives[k]) {
			return
		}
	}
}

func writeRecord(out *bufio.Writer, kind string, name []byte, value float64) bool {
	text := append(append(out.AvailableBuffer(), kind...), `,"`...)
	if len(name) > 0 && strings.IndexByte(guardedStarts, name[0]) >= 0 {
		text = append(text, '\'')
	}
	if bytes.IndexByte(name, '"') >= 0 {
		name = bytes.ReplaceAll(name, []byte(`"`), []byte(`""`))
	}
	text = append(append(text, name...), `",`...)
	if math.IsInf(value, 0) || math.IsNaN(value) {
		text = append(text, strings.TrimPrefix(strconv.FormatFloat(value, 'g', -1, 64), "+")...)
	} else {
		text = textfile.AppendNumber(text, value)
	}
	return put(out, append(text, '\n'))
}
