"""One generation loop for NSGA-II, D-NSGA-II and D-IBEA. They differ in their encoding and their survival."""
