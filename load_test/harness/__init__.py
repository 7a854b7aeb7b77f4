"""What every measurement needs: processes, clusters, peers, rounds and reports."""
