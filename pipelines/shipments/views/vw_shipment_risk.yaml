description: Each order's risk of arriving late, and why.
