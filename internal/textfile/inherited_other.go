//go:build !unix

package textfile

import "os"

func inherited(int) (*os.File, error) { return nil, errNotOpen }
