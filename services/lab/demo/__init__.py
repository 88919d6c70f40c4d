"""`forewave demo`: a simulated earthquake in Uttarakhand, and the warning that it brings."""
